"""Tables and text files as users save them."""
