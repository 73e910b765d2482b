"""Text as the face makes it: phones, pronunciations and spelling."""
