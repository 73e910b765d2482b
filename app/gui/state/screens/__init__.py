"""The state of each screen, and of the parts and dialogs that belong to one."""
