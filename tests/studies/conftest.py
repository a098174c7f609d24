from fake_clock import clock

__all__ = ["clock"]
