"""What narratives say: words in, rankings and groups out, with no file or database."""
