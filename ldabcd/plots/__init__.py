"""Results and analyses in, Plotly figures out."""
