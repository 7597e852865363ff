"""The bench in words and figures, the same in the terminal and on a page."""
