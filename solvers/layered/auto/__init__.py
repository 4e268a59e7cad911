"""The default method: an opening, a relaxation and a search side by side."""
