"""The studies of the paper's section 5: running them, drawing them, and judging its claims."""
