"""Each figure is defined once, then drawn by ECharts on a page or by Matplotlib in a file."""
