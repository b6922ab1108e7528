def f(serve, close):
    try:
        while True:
            request = serve()
            if request:
                serve(request)
    finally:
        close()
