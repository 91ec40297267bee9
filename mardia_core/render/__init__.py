"""One module for each output. Each is a loop over the topics, and names none of them."""
