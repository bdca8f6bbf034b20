"""Real servers on loopback: gunicorn, nginx, Redis and a Celery worker."""

import base64
import os
import shutil
import sys
from contextlib import ExitStack
from urllib.request import urlopen

import psutil
import pytest
import redis

from analysis.fitting.examples import EXAMPLES, IN_BED
from benchmarks.servers import GUNICORN, free_port, process
from components.views.fit.data import example_query
from tests.browser.test_dynamics import HEAVY_MAP

SCHOOL = f"{EXAMPLES['school'].scenario}&view=fit&fit.observe=I=in_bed&fit.start=1978-01-21"
NGINX = """daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr; events {{}}
http {{
  access_log off; client_max_body_size 100m; large_client_header_buffers 4 64k;
  client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
  uwsgi_temp_path {folder}; scgi_temp_path {folder};
  upstream fracepi {{ {servers} }}
  server {{ listen 127.0.0.1:{port}; location /epi {{ proxy_pass http://fracepi; }} }}
}}"""


class Site:
    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder

    def start(self, words, port, **variables):
        return self.stack.enter_context(process(words, port, variables))

    def gunicorn(self, port, **variables):
        """With a folder of its own, so that two share nothing but Redis."""
        own = {"FRACEPI_STATE_DIR": str(self.folder / str(port)), "FRACEPI_WORKERS": "1"}
        return self.start([*GUNICORN, f"127.0.0.1:{port}"], port, **own | variables)

    def redis(self, port):
        words = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        return self.start([*words, "--dir", str(self.folder)], port)

    def nginx(self, *ports):
        port, servers = free_port(), " ".join(f"server 127.0.0.1:{one};" for one in ports)
        path = self.folder / "nginx.conf"
        path.write_text(NGINX.format(folder=self.folder, servers=servers, port=port))
        program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
        self.start([program, "-e", "stderr", "-c", str(path)], port)
        return f"http://127.0.0.1:{port}/epi"


@pytest.fixture
def site(page, tmp_path):
    with ExitStack() as stack:
        yield Site(stack, tmp_path)
        page.browser.get("about:blank")


def upload_and_test_memory(page, folder):
    (folder / "school.csv").write_bytes(EXAMPLES["school"].table())
    page.open(SCHOOL)
    page.find("#data-file").send_keys(str(folder / "school.csv"))
    page.until(lambda: page.run("return document.getElementById('data')?._fullData !== undefined"))
    assert page.traces("data")["in_bed"] == list(IN_BED)
    page.press("Does memory help?")
    page.press("Run the test")
    assert page.text("#verdict").startswith("No.")


def test_behind_nginx_with_a_prefix_and_a_password(page, site):
    port = free_port()
    site.gunicorn(port, FRACEPI_PREFIX="/epi", FRACEPI_PASSWORD="measles", FRACEPI_WORKERS="2")
    page.address = site.nginx(port)
    with pytest.raises(OSError, match="401") as refusal:
        urlopen(f"{page.address}/api/v1/analyse")
    refusal.value.close()
    headers = {"Authorization": "Basic " + base64.b64encode(b"student:measles").decode()}
    page.browser.execute_cdp_cmd("Network.enable", {})
    page.browser.execute_cdp_cmd("Network.setExtraHTTPHeaders", {"headers": headers})
    site.stack.callback(
        page.browser.execute_cdp_cmd, "Network.setExtraHTTPHeaders", {"headers": {}}
    )
    upload_and_test_memory(page, site.folder)
    assert page.browser.current_url.startswith(f"{page.address}/?v=1")


@pytest.mark.long
def test_replicas_share_redis_and_the_sliders_outlive_it(page, site):
    store, *ports = free_port(), free_port(), free_port()
    shared = {"REDIS_URL": f"redis://127.0.0.1:{store}/0", "FRACEPI_PREFIX": "/epi"}
    first_redis = site.redis(store)
    site.start([sys.executable, "app.py", "worker"], None, **shared)
    for port in ports:
        site.gunicorn(port, **shared)
    page.address = site.nginx(*ports)  # which alternates between the two
    upload_and_test_memory(page, site.folder)
    with redis.Redis("127.0.0.1", store) as client:
        kinds = {key.split(b":")[1] for key in client.scan_iter("fracepi:*")}
    assert {b"cache", b"upload", b"result"} <= kinds

    first_redis.kill()
    page.open()
    page.type("beta", "0.001")
    assert page.text("#r0") == "0.5784"
    page.open(f"{example_query('memory', EXAMPLES['memory'])}&fit.section=memory")
    assert "The sliders still work" in page.text("#view .notice")

    site.redis(store)

    def has_verdict():
        page.press("Try again")
        page.until(lambda: page.run("return document.querySelector('#verdict, #view .notice')"))
        return page.run("return document.getElementById('verdict')")

    page.until(has_verdict)
    assert page.text("#verdict").startswith("Yes.")


@pytest.mark.long
def test_an_open_page_outlives_a_killed_worker_and_a_restart(page, site):
    port = free_port()
    server = site.gunicorn(port)
    page.address = f"http://127.0.0.1:{port}"
    page.open("xi1=0")
    (worker,) = psutil.Process(server.pid).children()
    worker.kill()
    page.type("beta", "0.00133")
    assert page.text("#r0") == "1"
    server.terminate()
    assert server.wait(20) == 0

    page.find('[id="box-beta"]').send_keys("\b\b\b266\n")
    page.until(lambda: "Waiting for the server" in page.text("#notices"))
    site.gunicorn(port)
    page.until(lambda: page.text("#r0") == "2")
    assert (page.value("xi1"), page.text("#notices")) == ("0", "")
    page.browser.get_log("browser")  # the lost requests


@pytest.mark.long
def test_a_full_queue_says_so_and_a_job_has_a_time_limit(page, site):
    port = free_port()
    site.gunicorn(port, FRACEPI_JOBS="1", FRACEPI_QUEUE="0", FRACEPI_JOB_SECONDS="1")
    page.address = f"http://127.0.0.1:{port}"
    page.open()
    other = "fracepi.ask('jobs/' + 'a'.repeat(32), {method: arguments[0]}).then(arguments[1])"
    page.browser.execute_async_script(other, "PUT")
    page.open(HEAVY_MAP)
    assert "queue of long jobs is full" in page.text("#view .notice")
    page.browser.execute_async_script(other, "DELETE")
    page.press("Try again")
    assert "limit of 1 seconds" in page.text("#view .notice")
