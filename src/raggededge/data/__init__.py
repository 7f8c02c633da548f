"""The catalog, vintages, transforms and the panel."""
