"""Drives Chromium through its DevTools protocol, over a pair of pipes."""
import json
import os
import subprocess
import time


class Browser:
    def __init__(self, folder):
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={folder / 'profile'}",
                 "--remote-debugging-pipe"] + ["--no-sandbox"] * (os.geteuid() == 0)
        self.process = subprocess.Popen(["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1 </dev/null', "sh",
                                         *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.count, self.unread, self.session, self.errors, self.downloads = 0, b"", {}, [], folder / "downloads"
        self.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(self.downloads))
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Runtime.enable")

    def call(self, method, **parameters):
        self.count += 1
        request = {"id": self.count, "method": method, "params": parameters} | self.session
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while True:
            while b"\0" not in self.unread:
                piece = self.process.stdout.read(1 << 20)
                assert piece, "the browser has ended"
                self.unread += piece
            text, _, self.unread = self.unread.partition(b"\0")
            answer = json.loads(text)
            if answer.get("method") == "Runtime.exceptionThrown":
                self.errors.append(answer["params"]["exceptionDetails"])
            if answer.get("id") == self.count:
                assert "error" not in answer and not self.errors, (answer, self.errors)
                return answer["result"]

    def value(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline, "the page did not get there"
            time.sleep(0.02)
        return found

    def settle(self):
        self.value("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def resize(self, width):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False)
        self.settle()

    def open(self, file):
        self.resize(1280)
        self.call("Page.navigate", url=file.as_uri())
        self.wait_for_page(file)

    def wait_for_page(self, file):
        self.wait_for(lambda: self.value(f"location.href === {json.dumps(file.as_uri())} && "
                                         "document.body?.dataset.charts !== undefined"))

    def box(self, node):
        """Of the element that a script gives, once it is in view."""
        return self.value(f"({node}).scrollIntoView({{block: 'center'}}), ({node}).getBoundingClientRect().toJSON()")

    def point_at(self, node, across=0.5, up=0.5):
        box = self.box(node)
        place = {"x": box["left"] + across * box["width"], "y": box["bottom"] - up * box["height"]}
        self.call("Input.dispatchMouseEvent", type="mouseMoved", **place)
        return place

    def click(self, node):
        place = self.point_at(node)
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def close(self):
        self.process.stdin.close()
        self.process.wait(60)
