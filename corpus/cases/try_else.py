def f(load, log):
    try:
        data = load()
    except KeyError:
        data = None
    except (OSError, ValueError) as error:
        data = str(error)
    else:
        log(data)
    finally:
        log("done")
    return data
