"""The tables of a paper, each built as marked-up text for any format."""
