collect_ignore = ["in_qgis"]  # these run in QGIS's own Python
