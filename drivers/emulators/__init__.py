"""Software amplifiers, which play a recording in a real one's wire protocol."""
