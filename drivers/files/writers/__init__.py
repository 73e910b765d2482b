"""The formats that emgvoice writes."""
