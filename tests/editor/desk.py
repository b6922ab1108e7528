"""A `Checker` with a stand-in for the editor, and for the loop and the clock."""

from queue import SimpleQueue

from pyregions.editor.checker import Checker


class Desk:
    """A file's path serves as its address."""

    def __init__(self, *workspaces):
        self.now = 0.0
        self.published = []
        self.complaints = []
        self._calls = SimpleQueue()
        self.call_soon, self.complain = self._calls.put, self.complaints.append
        self.checker = Checker(self, lambda: self.now)
        self.checker.set_workspaces(list(map(str, workspaces)))

    def publish(self, uri, document):
        self.published.append((uri, document.findings))

    def show_progress(self, message):
        return lambda: None

    def type(self, path, text):
        if str(path) in self.checker.documents:
            self.checker.edit(str(path), text)
        else:
            self.checker.open(str(path), str(path), text)

    def work(self):
        """Do all the checks that are due, and take no survey's result."""
        while (pause := self.checker.step()) is not None:
            self.now += pause

    def settle(self):
        self.work()
        while any(each.is_running for each in self.checker._surveyors.values()):
            self._calls.get(timeout=60)()
            self.work()

    def findings(self, path, text=None):
        """The last that were published, once there is nothing left to do."""
        if text is not None:
            self.type(path, text)
        self.settle()
        return dict(self.published)[str(path)]

    def shown(self, path, text=None):
        return [(finding.line, finding.rule) for finding in self.findings(path, text)]
