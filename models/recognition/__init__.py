"""What the recognisers of whole utterances share."""
