"""The figures. Their modules load matplotlib only when something is drawn."""
