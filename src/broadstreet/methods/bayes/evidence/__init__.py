"""The three factors of the model: on a node, on an edge, and without an edge."""
