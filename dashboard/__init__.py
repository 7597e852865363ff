"""Streamlit pages that show and ask."""
