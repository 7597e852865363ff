"""Scripts that work each rig through the same actions as a person. Each resumes where the database stands."""
