"""What a person does at each bench. The dashboard and the demo's scripted operator call the same functions."""
