"""Design, simulate and check sanitary sewers."""
