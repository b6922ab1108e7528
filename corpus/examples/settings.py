def read_settings(lines, log):
    settings = {}
    for line in lines:
        if "=" in line:
            key, text = line.split("=", 1)
            try:
                value = int(text)
            except ValueError:
                log("not a number", key)
                value = text
            settings[key] = value
    return settings
