"""An actor that only holds CPUs. It has a module of its own, so that its process imports no kernel."""


class Reservation:
    """Ray cannot give a running actor more CPUs, so this holds those that come free on a worker's node."""

    def hello(self) -> None:
        """Return at once, which shows that the CPUs are held."""
