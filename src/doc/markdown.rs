//! Comments are Markdown without HTML: what would be markup, load something or run something is shown as it is written.

use pulldown_cmark::{Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd, html};

const SAFE_STARTS: [&str; 3] = ["https://", "http://", "mailto:"];
const LONGEST_SUMMARY: usize = 160;

/// `address_of` says where a name in backticks leads.
pub fn to_html<'a>(text: &str, address_of: impl Fn(&str) -> Option<&'a str>) -> String {
    let (mut events, mut is_in_link) = (Vec::new(), false);
    let mut parser = Parser::new_ext(text, Options::ENABLE_TABLES).into_offset_iter();
    while let Some((event, range)) = parser.next() {
        match event {
            Event::Start(Tag::Link { link_type, ref dest_url, .. })
                if link_type == LinkType::Email || SAFE_STARTS.iter().any(|start| dest_url.starts_with(start)) =>
            {
                is_in_link = true;
                events.push(event);
            }
            Event::Start(Tag::Link { .. } | Tag::Image { .. }) => {
                events.push(Event::Text(text[range].into()));
                skip_to_end(&mut parser.by_ref().map(|(event, _)| event));
            }
            Event::End(TagEnd::Link) => {
                is_in_link = false;
                events.push(event);
            }
            Event::Code(ref name)
                if !is_in_link && let Some(address) = address_of(name.split('(').next().unwrap_or(name)) =>
            {
                events.extend([
                    Event::Html(format!("<a href=\"{address}\">").into()),
                    event,
                    Event::Html("</a>".into()),
                ]);
            }
            Event::Html(markup) | Event::InlineHtml(markup) => events.push(Event::Text(markup)),
            Event::Start(Tag::HtmlBlock) => events.push(Event::Start(Tag::Paragraph)),
            Event::End(TagEnd::HtmlBlock) => events.push(Event::End(TagEnd::Paragraph)),
            // The page has the higher levels.
            Event::Start(Tag::Heading { .. }) => events.push(Event::Start(Tag::Heading {
                level: HeadingLevel::H4,
                id: None,
                classes: vec![],
                attrs: vec![],
            })),
            Event::End(TagEnd::Heading(_)) => events.push(Event::End(TagEnd::Heading(HeadingLevel::H4))),
            _ => events.push(event),
        }
    }
    let mut page = String::new();
    html::push_html(&mut page, events.into_iter());
    page
}

/// Past the end of the element that has just started.
fn skip_to_end<'a>(events: &mut impl Iterator<Item = Event<'a>>) {
    let mut depth = 1;
    while depth > 0 {
        match events.next() {
            Some(Event::Start(_)) => depth += 1,
            Some(Event::End(_)) | None => depth -= 1,
            Some(_) => {}
        }
    }
}

/// On one line.
pub fn plain(text: &str) -> String {
    text.replace('`', "").split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The first sentence, still in Markdown.
pub fn summary(text: &str) -> String {
    let paragraph = text.split("\n\n").next().unwrap_or(text).replace('\n', " ");
    let mut is_in_code = false;
    for (at, letter) in paragraph.char_indices() {
        is_in_code ^= letter == '`';
        // As in "e.g.".
        let is_abbreviation = || paragraph[..at].chars().nth_back(1) == Some('.');
        let ends_sentence = letter == '.' && paragraph[at + 1..].starts_with(' ') && !is_abbreviation();
        if !is_in_code && ends_sentence {
            return paragraph[..=at].to_owned();
        } else if !is_in_code && letter == ' ' && at > LONGEST_SUMMARY {
            return format!("{} …", &paragraph[..at]);
        }
    }
    paragraph
}
