"""One reader of tables, under points, traces and calibrations alike."""
