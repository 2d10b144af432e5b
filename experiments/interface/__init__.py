"""The functions that `experiments` exports. The commands are thin callers of them."""
