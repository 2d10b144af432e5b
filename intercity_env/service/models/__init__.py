"""What the routes take and give. Times carry an offset; places are in degrees."""
