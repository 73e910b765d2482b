"""What the networks of recognisers and voices share. It needs torch."""
