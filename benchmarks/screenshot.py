"""Retake the picture in the README: python benchmarks/screenshot.py"""

from browsing import ROOT, Dashboard, chromium, serve

if __name__ == "__main__":
    with serve() as server, chromium() as browser:
        app = Dashboard(browser, server.url, height=1200, device_scale_factor=1.5)
        app.run_sample()
        app.see("Steadiness")
        app.wait_until_drawn()
        app.page.mouse.move(0, 0)
        app.page.screenshot(path=ROOT / "docs/images/clusters.png", animations="disabled")
        print(app.keyed("headline").inner_text())
