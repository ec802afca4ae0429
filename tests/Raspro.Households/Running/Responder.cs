using System.Text.RegularExpressions;
using Raspro.Households.Generation;

namespace Raspro.Households.Running;

/// <summary>The person who holds one phone. Given the same texts at the same times, they give the same replies.</summary>
internal sealed partial class Responder(Dice dice, Habits habits, int number)
{
    private static readonly string[] Acknowledgements =
        ["ACK #", "ACK #", "ack #", "Ack #.", "ACK # will keep a close eye", "Dr Test: ACK #"];

    private static readonly (string Body, int Minutes)[] Snoozes =
    [
        ("SNOOZE # 1", 1), ("SNOOZE # 10", 10), ("snooze # 20", 20), ("SNOOZE #", 30), ("SNOOZE # - Dr Test, Ward 3", 30),
        ("SNOOZE # two hours", 120), ("SNOOZE # 8h", 480),
    ];

    private static readonly string[] Chat = ["Close #? No, she is still low", "ACK #? not my patient", "Who is #?", "in theatre"];

    private readonly Dictionary<string, DateTimeOffset> lastRead = [];
    private int replies;

    /// <summary>The reply that a text will get, if any.</summary>
    public Reply? Read(SentText text)
    {
        if (Alert().Match(text.Body) is not { Success: true } alert || IsDuplicate(text))
        {
            return null;
        }

        var code = alert.Groups["code"].Value;
        var roll = dice.Next();
        var snooze = dice.Pick(Snoozes);
        var at = ReplyTime(text.At);
        (double Chance, Meaning Meaning, string Body)[] responses =
        [
            (habits.Acknowledges, Meaning.Acknowledge, dice.Pick(Acknowledgements)),
            (habits.Snoozes, Meaning.Snooze, snooze.Body),
            (habits.Closes, Meaning.Close, "CLOSE #"),
            (habits.Chats, Meaning.Chat, dice.Pick(Chat)),
        ];
        foreach (var (chance, meaning, body) in responses)
        {
            roll -= chance;
            if (roll < 0)
            {
                var quiet = meaning == Meaning.Snooze ? FromMinutes(snooze.Minutes) : Zero;
                return new Reply(at, text.Phone, body.Replace("#", code, StringComparison.Ordinal), meaning, code, quiet);
            }
        }

        return null;
    }

    [GeneratedRegex(@"^(WARNING|URGENT|CRITICAL)\b.*\bACK (?<code>\d+)")]
    private static partial Regex Alert();

    // A provider whose answer was lost gets the text again, and nobody replies to both copies.
    private bool IsDuplicate(SentText text)
    {
        var isDuplicate = lastRead.TryGetValue(text.Body, out var at) && text.At - at < FromMinutes(1);
        lastRead[text.Body] = text.At;
        return isDuplicate;
    }

    // The milliseconds give each reply an instant of its own, so that it is plain which texts came before it.
    private DateTimeOffset ReplyTime(DateTimeOffset textAt)
    {
        var delay = FromSeconds(15) + dice.Pick(dice.Minutes(0, 1), dice.Minutes(0, 4), dice.Minutes(3, 20));
        var milliseconds = 105 + (number * 100) + (replies++ % 90);
        return textAt.AddMilliseconds(milliseconds - textAt.Millisecond) + delay;
    }
}
