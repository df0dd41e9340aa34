// Writes pages of made-up words, then splits, edits, searches and counts them.

#include <string>
#include <string_view>
#include <unordered_map>

#include "twin.hpp"

using Words = std::vector<std::string_view>;

static Words split(std::string_view text, char separator) {
    Words words;
    for (std::size_t end; (end = text.find(separator)) != text.npos; text.remove_prefix(end + 1)) {
        words.push_back(text.substr(0, end));
    }
    words.push_back(text);
    return words;
}

static std::string replace(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    for (std::size_t end; (end = text.find(from)) != text.npos; text.remove_prefix(end + from.size())) {
        result.append(text.substr(0, end)).append(to);
    }
    return result.append(text);
}

static std::string upper(std::string_view text) {
    std::string result(text);
    for (char &letter : result) letter -= letter >= 'a' && letter <= 'z' ? 'a' - 'A' : 0;
    return result;
}

static std::string write_page(Random &random, const Words &syllables) {
    std::string page;
    for (int word = 0; word < 500; word++) {
        if (word > 0) page += ' ';
        for (long left = 1 + random.below(4); left > 0; left--) page += syllables[random.below(syllables.size())];
    }
    return page;
}

static long run() {
    Random random;
    Words syllables = split("ka lo mi ren tu sha vo ne dri pa", ' ');
    std::unordered_map<std::string, long> counts;
    long checksum = 0;
    for (int number = 0; number < 3000; number++) {
        std::string page = write_page(random, syllables);
        for (std::string_view word : split(page, ' ')) {
            counts[word.starts_with("sha") ? upper(word.substr(3)) + std::to_string(number % 10) : std::string(word)]++;
        }
        checksum += replace(page, "ren", "r").size() + page.find("kalomi");
    }
    for (const auto &[key, count] : counts) checksum += key.size() * count;
    return checksum + counts.size();
}

int main() { time_rounds(run); }
