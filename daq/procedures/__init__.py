"""What a person does at each bench. The dashboard and the demo's operator call the same functions."""
