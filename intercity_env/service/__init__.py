"""The booking and dispatch service: real days on the desk. docs/service.md is its manual."""
