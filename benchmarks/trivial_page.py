"""The baseline for the dashboard: one slider, and as many small charts as the URL asks for."""

import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
height = st.slider("Height", 0, 1000, 500)
for index, column in enumerate(st.columns(int(st.query_params.get("charts", 1)))):
    figure = go.Figure(go.Scatter(y=[index, height, 0]))
    column.plotly_chart(figure, key=f"chart{index}")
