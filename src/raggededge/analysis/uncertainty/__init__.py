"""What the factors really know: filter and parameter uncertainty (Poncela and Ruiz)."""
