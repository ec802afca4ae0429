using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Raspro.Clinical;

namespace Raspro.Pipeline.Messaging.Replies;

internal enum Verb
{
    Unknown,
    Ack,
    Snooze,
    More,
    List,
    Close,
    Stop,
    Start,
}

/// <summary>A text from a person. Null codes or minutes were not given.</summary>
internal sealed partial record Reply(Verb Verb, IReadOnlyList<string> Codes, double? Minutes = null)
{
    private const int MostCodes = 6;
    private static readonly Reply Unknown = new(Verb.Unknown, []);
    private static readonly string[] Filler =
        ["PLEASE", "PLS", "REPLY", "ALERT", "CODE", "FOR", "AND", "THANKS", "THX", "THANK", "YOU", "OK", "OKAY", "ON", "THE"];
    private static readonly string[] Negations = ["NO", "NOT", "DONT", "DON", "CANT", "CANNOT", "CAN", "WONT", "NEVER"];

    private static readonly Dictionary<string, Verb> Words = new[]
    {
        (Verb.Ack, "ACK ACKS ACKED ACKNOWLEDGE ACKNOWLEDGED AKC"),
        (Verb.Snooze, "SNOOZE SNOOZED SNZ"),
        (Verb.More, "MORE DETAIL DETAILS MROE"),
        (Verb.List, "LIST"),
        (Verb.Close, "CLOSE"),

        // Carriers act on these words themselves, so they can mean nothing else.
        (Verb.Stop, "STOP STOPALL QUIT END REVOKE OPTOUT CANCEL UNSUBSCRIBE"),
        (Verb.Start, "START UNSTOP"),
    }.SelectMany(verb => verb.Item2.Split(' ').Select(word => (word, verb.Item1))).ToDictionary();

    /// <summary>Takes any letter case, spacing, punctuation and order, and small slips. Whatever could mean two things is unknown.</summary>
    public static Reply Parse(string text)
    {
        // A signature or a quoted alert follows on later lines.
        var line = text.Split('\n', '\r').FirstOrDefault(each => !string.IsNullOrWhiteSpace(each)) ?? "";
        var plain = string.Concat(line.Take(400).Where(c => !char.IsSurrogate(c) && c < '\uFFF0' && c is not (>= '\uFDD0' and <= '\uFDEF')))
            .Normalize(NormalizationForm.FormKC).ToUpperInvariant();
        var tokens = Token().Matches(string.Concat(plain.Select(c => char.IsDigit(c) ? (char)('0' + char.GetNumericValue(c)) : c)))
            .Select(match => match.Value).ToList();
        var numbers = tokens.FindAll(token => char.IsAsciiDigit(token[0]));
        var words = tokens.FindAll(token => !char.IsAsciiDigit(token[0]));
        if (numbers.Count == 0 && Words.GetValueOrDefault(string.Concat(words)) is Verb.Stop or Verb.Start)
        {
            return new Reply(Words[string.Concat(words)], []);
        }

        var verbs = words.Select(VerbOf).Where(verb => verb is not (Verb.Unknown or Verb.Stop or Verb.Start)).Distinct().ToList();
        var lead = words.Find(word => !Filler.Contains(word));
        if (verbs.Count == 0 && lead is null && numbers.Count > 0 && words.Exists(word => word is "OK" or "OKAY"))
        {
            verbs.Add(Verb.Ack);
        }
        else if (verbs.Count != 1 || VerbOf(lead!) != verbs[0] || (words.Exists(Negations.Contains) && numbers.Count == 0))
        {
            return Unknown;
        }

        return verbs[0] switch
        {
            Verb.List => new Reply(Verb.List, []),
            Verb.Snooze => ParseSnooze(tokens, numbers),
            var verb =>
                new Reply(verb, [.. tokens.SkipWhile(token => !IsCode(token)).TakeWhile(token => IsCode(token) || token is "AND" || VerbOf(token) == verb)
                    .Where(IsCode).Distinct().Take(MostCodes)])
                is var reply && (reply.Codes.Count > 0 || numbers.Count == 0) ? reply : Unknown,
        };
    }

    private static bool IsCode(string token) => token.Length is >= 3 and <= Alerts.ReplyCodes.MaxDigits && token.All(char.IsAsciiDigit);

    // Only the long words are matched loosely: ASK is one letter from ACK, and LOST from LIST.
    private static Verb VerbOf(string word) =>
        Words.TryGetValue(word, out var verb) ? verb
            : word.Length >= 5 && Spelling.Nearest(word, ["SNOOZE", "ACKNOWLEDGE"]) is { } near ? Words[near]
            : Verb.Unknown;

    private static Reply ParseSnooze(List<string> tokens, List<string> numbers)
    {
        double? UnitAfter(int index) => tokens.ElementAtOrDefault(index + 1) switch
        {
            "H" or "HR" or "HRS" or "HOUR" or "HOURS" => 60,
            "M" or "MIN" or "MINS" or "MINUTE" or "MINUTES" => 1,
            "D" or "DAY" or "DAYS" => 1440,
            "S" or "SEC" or "SECS" or "SECONDS" => 1 / 60.0,
            _ => null,
        };

        var places = Enumerable.Range(0, tokens.Count).Where(index => char.IsAsciiDigit(tokens[index][0])).ToList();
        var code = places.FirstOrDefault(index => IsCode(tokens[index]) && UnitAfter(index) is null, -1);
        places.Remove(code);
        if (numbers.Count > 2 || places.Count > 1)
        {
            return Unknown;
        }

        var minutes = places is [var at] ? double.Parse(tokens[at], CultureInfo.InvariantCulture) * (UnitAfter(at) ?? 1) : (double?)null;
        return new Reply(Verb.Snooze, code < 0 ? [] : [tokens[code]], minutes);
    }

    [GeneratedRegex(@"[A-Z]+|[0-9]{1,2}\.[0-9]{1,2}(?![0-9])|[0-9]+")]
    private static partial Regex Token();
}
