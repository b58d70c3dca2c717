"""From streets and parcels to a tree of reaches."""
