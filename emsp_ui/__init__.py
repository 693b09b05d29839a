"""What the app's pages share: session state, background jobs, controls, the map and the charts."""
