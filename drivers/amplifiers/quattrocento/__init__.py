"""The OT Bioelettronica Quattrocento, over TCP."""
