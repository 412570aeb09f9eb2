"""What the generated modules of this package run on. Import nothing from here."""
