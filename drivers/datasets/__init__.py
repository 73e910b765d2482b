"""Takes in manifests, sittings and corpus folders: finding them, and exporting them."""
