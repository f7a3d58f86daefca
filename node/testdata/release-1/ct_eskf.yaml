# The launch file's default. Every parameter has a default that works; docs/parameters.md lists them.
/**:
  ros__parameters:
    frames:
      map: map
      base: base_link
