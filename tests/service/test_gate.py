import re

import pytest

from app import create_app, server
from models.errors import InputError
from service.settings import current_settings, read_settings
from service.storage.store import Store, digest
from service.storage.uploads import find_upload, save_upload


@pytest.fixture
def deployed(monkeypatch):
    def build(**variables):
        for name, text in variables.items():
            monkeypatch.setenv(f"FRACEPI_{name}", text)
        current_settings.cache_clear()
        return create_app().server

    yield build
    current_settings.cache_clear()


def test_the_password_covers_every_route_but_the_health_check(deployed):
    guarded = deployed(PASSWORD="sésame")
    client = guarded.test_client()
    for rule in guarded.url_map.iter_rules():
        path = re.sub("<[^>]+>", "x", rule.rule)
        for method in rule.methods:
            for auth in (None, ("student", "sesame"), ("sésame", "")):
                status = client.open(path, method=method, auth=auth).status_code
                assert status == (200 if path == "/healthz" else 401), (method, path)
    assert client.get("/api/v1/analyse", auth=("anyone", "sésame")).status_code == 200


def test_a_prefix_works_whether_or_not_the_proxy_strips_it(deployed):
    client = deployed(PREFIX="bio/epi/").test_client()
    assert client.get("/bio/epi?beta=0.002").location == "/bio/epi/?beta=0.002"
    for root in ("", "/bio/epi"):
        assert 'src="/bio/epi/assets/frame.js' in client.get(f"{root}/").text
        assert client.get(f"{root}/api/v1/analyse").json["r0"] > 1


def test_only_an_embed_link_may_be_framed(deployed):
    def policy(app, query):
        return app.test_client().get(f"/?{query}").headers["Content-Security-Policy"]

    assert "frame-ancestors 'self'" in policy(server, "")
    assert "frame-ancestors" not in policy(server, "mode=embed")
    limited = deployed(FRAME_ANCESTORS="https://course.example.org")
    assert policy(limited, "mode=embed").endswith("frame-ancestors https://course.example.org")


def test_compressed_replies_are_never_mixed_up():
    client, gzip = server.test_client(), {"Accept-Encoding": "gzip"}
    replies = [client.get(f"/api/v1/simulate?beta={beta}", headers=gzip) for beta in (0.002, 0.004)]
    assert [reply.content_encoding for reply in replies] == ["gzip", "gzip"]
    assert len(replies[0].data) != len(replies[1].data)


def test_an_upload_belongs_to_one_browser_and_expires(tmp_path):
    store = Store(read_settings({"FRACEPI_STATE_DIR": str(tmp_path)}))
    lasting, brief = (save_upload(store, "mine", "a.csv", b"1", seconds) for seconds in (60, 0))
    assert find_upload(store, "mine", lasting).name == "a.csv"
    for browser, handle in (("other", lasting), ("mine", brief)):
        with pytest.raises(InputError, match="not here"):
            find_upload(store, browser, handle)
    assert store.get(f"bytes:{digest(f'mine {brief}')}") is None


def test_the_server_refuses_an_upload_past_the_limit_unread():
    reply = server.test_client().post(
        "/uploads", data=b"x", headers={"X-Browser": "a" * 32},
        environ_overrides={"CONTENT_LENGTH": str(2**30)},
    )  # fmt: skip
    assert "100 MB" in reply.json["error"]
