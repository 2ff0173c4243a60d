"""Drawing, with matplotlib imported only when a picture is asked for. Internal."""
