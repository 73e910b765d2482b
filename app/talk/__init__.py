"""Speaking through recognised text: training for it, and the clear voice."""
