"""The application: profiles, training, live speech, the window, the commands and the public API."""
