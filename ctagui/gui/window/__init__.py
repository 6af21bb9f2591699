"""The main window: its menus, files, panels and status line."""
