//! The workbench in headless Chromium.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use fantoccini::elements::Element;
use fantoccini::{Client, ClientBuilder, Locator};

use crate::http::{MARKUP, Server};
use crate::support::*;

async fn find(browser: &Client, selector: &str) -> Element {
    browser
        .wait()
        .at_most(Duration::from_secs(120))
        .for_element(Locator::Css(selector))
        .await
        .unwrap_or_else(|error| panic!("{selector}: {error}"))
}

async fn text(browser: &Client, selector: &str) -> String {
    find(browser, selector).await.text().await.unwrap()
}

async fn count(browser: &Client, selector: &str) -> usize {
    browser.find_all(Locator::Css(selector)).await.unwrap().len()
}

async fn walk_through(browser: Client, url: String, downloads: std::path::PathBuf) {
    browser.goto(&url).await.unwrap();
    find(&browser, "[name=collection]").await.select_by_label("shop").await.unwrap();
    find(&browser, "summary").await.click().await.unwrap();
    find(&browser, "[name=hw_min]").await.send_keys("2\n").await.unwrap();
    find(&browser, "[name=hw_min][value='2']").await;
    assert_eq!(browser.current_url().await.unwrap().query(), Some("collection=shop&hw_min=2"));
    assert_eq!(text(&browser, "#total").await, "1 hypergraph");

    find(&browser, "#zip").await.click().await.unwrap();
    let archive = eventually(|| {
        std::fs::read(downloads.join("hypergraphs.zip")).ok().filter(|bytes| !bytes.is_empty())
    });
    assert!(names_in_zip(archive).contains(&"hypergraphs/1.hg".into()));

    find(&browser, "tbody a").await.click().await.unwrap();
    let node = find(&browser, ".node").await;
    assert_eq!(count(&browser, ".lit").await, 0);
    node.click().await.unwrap();
    let size = async |name| node.attr(name).await.unwrap().unwrap().split(' ').count();
    assert_eq!(
        (count(&browser, ".vertex.lit").await, count(&browser, ".edge.lit").await),
        (size("data-bag").await, size("data-cover").await)
    );

    let width = async || find(&browser, ".picture svg").await.rectangle().await.unwrap().2;
    let before = width().await;
    find(&browser, "[title='Zoom in']").await.click().await.unwrap();
    assert!(width().await > 1.4 * before);
    assert!(text(&browser, "#proofs").await.contains("So fhw is at least 3/2"));
    assert!(text(&browser, "#plan").await.contains("filtered by"));
    find(&browser, "#matrix").await.click().await.unwrap();
    find(&browser, ".picture .cells").await;

    browser.goto(&format!("{url}statements")).await.unwrap();
    find(&browser, "[name=q]").await.send_keys("t\n").await.unwrap();
    find(&browser, "[name=q][value=t]").await;
    assert_eq!(text(&browser, "tbody a").await, "r, s, t");
    find(&browser, "tbody a").await.click().await.unwrap();
    assert_eq!(text(&browser, ".statement pre").await, TRIANGLE);

    browser.goto(&format!("{url}analyses")).await.unwrap();
    find(&browser, "[name=text]").await.send_keys(&format!("{PATH}; {TRIANGLE}")).await.unwrap();
    find(&browser, "#fields button").await.click().await.unwrap();
    find(&browser, "#add").await;
    assert_eq!(text(&browser, "#results a").await, "r, s, t");
    find(&browser, "[name=text]").await.clear().await.unwrap();
    find(&browser, "[name=text]").await.send_keys("SELECT * FROM r, s, r r2, s s2 WHERE r.b = s.b AND s.c = r2.a AND r2.b = s2.b AND s2.c = r.a").await.unwrap();
    find(&browser, "[name=schema]").await.send_keys(SCHEMA).await.unwrap();
    find(&browser, "[name=name]").await.send_keys(MARKUP).await.unwrap();
    find(&browser, "#fields button").await.click().await.unwrap();
    find(&browser, "#analysis:not([data-running]) .result .node").await;
    let add = find(&browser, "#add button").await;
    assert!(
        text(&browser, ".result").await.contains("new to the dataset")
            && count(&browser, ".kept").await == 4
    );
    add.click().await.unwrap();
    assert!(text(&browser, "#origin").await.contains(MARKUP));
    assert_eq!(text(&browser, "dd").await, "2");

    for page in [
        "",
        "hypergraphs/3",
        "hypergraphs/4",
        "hypergraphs/5",
        "statements",
        "statements/1",
        "problems",
        "card",
        "analyses",
        "report",
        "api",
    ] {
        browser.goto(&format!("{url}{page}")).await.unwrap();
        assert!(
            count(&browser, "img").await == 0
                && browser.title().await.unwrap().ends_with("hyperbench"),
            "{page}"
        );
        browser.set_window_size(390, 800).await.unwrap();
        assert_eq!(
            browser
                .execute("return document.documentElement.scrollWidth <= innerWidth", Vec::new())
                .await
                .unwrap(),
            true,
            "{page}"
        );
    }
}

#[tokio::test]
async fn filter_download_open_paste_and_add() {
    if !has_program("chromedriver") {
        return;
    }
    let server = Server::start(&[]);
    let mut driver = Running(
        Command::new("chromedriver")
            .arg("--port=0")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    let mut lines = BufReader::new(driver.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let port = lines
        .find_map(|line| {
            Some(line.split_once("successfully on port ")?.1.trim_end_matches('.').to_owned())
        })
        .unwrap();
    let mut flags = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ];
    flags.extend(["--disable-sync", "--disable-dev-shm-usage", "--window-size=1280,1000"]);
    // Chromium does not start as root with its sandbox.
    flags.extend((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
    let downloads = server.scratch.path("downloads");
    let capabilities = serde_json::json!({"goog:chromeOptions": {"args": flags, "prefs": {"download.default_directory": downloads}}});
    let mut builder = ClientBuilder::new(hyper_util::client::legacy::connect::HttpConnector::new());
    let browser = builder
        .capabilities(capabilities.as_object().unwrap().clone())
        .connect(&format!("http://127.0.0.1:{port}"))
        .await
        .unwrap();
    let outcome = tokio::spawn(walk_through(
        browser.clone(),
        format!("http://{}/", server.address),
        downloads,
    ))
    .await;
    browser.close().await.unwrap();
    outcome.unwrap();
}
