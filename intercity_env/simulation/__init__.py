"""One simulated day: the fleet, the order pool, the ledger and the day log."""
