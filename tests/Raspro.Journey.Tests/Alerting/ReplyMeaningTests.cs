namespace Raspro.Journey.Tests.Alerting;

/// <summary>A reply acts when it means its command, and only then.</summary>
public sealed class ReplyMeaningTests
{
    [Theory]
    [InlineData("Close 482? No, she is still low", "nothing changed|reply ACK", "open")]
    [InlineData("ACK 482? not my patient", "nothing changed|reply ACK", "open")]
    [InlineData("ACK 482 will keep a close eye", "^Acknowledged", "acknowledged")]
    [InlineData("Dr Test: ACK 482", "^Acknowledged", "acknowledged")]
    [InlineData("SNOOZE 482 two hours", "^Snoozed until 10:00", "snoozed")]
    [InlineData("SNOOZE 482 - Dr Test, Ward 3", "^Snoozed until 08:30", "snoozed")]
    [InlineData("SNOOZE 482 until tomorrow", "^Not snoozed", "open")]
    public async Task A_reply_in_everyday_words_does_what_it_means(string reply, string answer, string state)
    {
        await using var home = await Home.OpenAsync();
        await home.TypeAsync("spo2=70");

        var answers = await home.ReplyAsync(reply.Replace("482", home.ReadCode(), StringComparison.Ordinal));

        TextAssert.Only(answer, answers);
        Assert.Equal([$"vitals critical {state}"], await home.AlertsAsync());
    }
}
