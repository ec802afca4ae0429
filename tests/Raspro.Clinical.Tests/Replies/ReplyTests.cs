using Raspro.Clinical.Texts.Replies;

namespace Raspro.Clinical.Tests.Replies;

public sealed class ReplyTests
{
    [Theory]
    [InlineData("ACK 482")]
    [InlineData("ack482.")]
    [InlineData("Ack #482, thanks!")]
    [InlineData("482 ack")]
    [InlineData("482 - acknowledged, will call")]
    [InlineData("ok 482")]
    [InlineData("482 ok thanks")]
    [InlineData("ＡＣＫ ४८२")]
    [InlineData("Acknowlege 482")]
    [InlineData("akc: 482")]
    [InlineData("A\u200bCK 482")]
    [InlineData("Reply ACK 482")]
    [InlineData("please ack alert no. 482")]
    [InlineData("ack for patient 482")]
    [InlineData("ack Mrs Smith 482")]
    [InlineData("ack bed-12 482")]
    [InlineData("ACK\n482")]
    [InlineData("\"ACK 482\"")]
    [InlineData("ACK \"482\"")]
    [InlineData("👍 ACK 482 👍")]
    public void Case_spacing_order_and_small_slips_do_not_matter(string text) =>
        Assert.Equal("Ack 482", Meaning(text));

    [Theory]
    [InlineData("more", "More")]
    [InlineData("more info on 482?", "More 482")]
    [InlineData("details 482 please", "More 482")]
    [InlineData("List please", "List")]
    [InlineData("list?", "List")]
    [InlineData("close out 482", "Close 482")]
    [InlineData("482 close", "Close 482")]
    [InlineData("ack", "Ack")]
    [InlineData("close", "Close")]
    [InlineData("opt out", "Stop")]
    [InlineData("STOP.", "Stop")]
    [InlineData("start\nSent from my phone", "Start")]
    public void Each_command_is_known(string text, string meaning) =>
        Assert.Equal(meaning, Meaning(text));

    [Theory]
    [InlineData("ACK 482 will keep a close eye")]
    [InlineData("ACK 482, close monitoring")]
    [InlineData("ACK 482 will close later")]
    [InlineData("ACK 482, will close 482 when she is better")]
    [InlineData("ACK 482, do not close")]
    [InlineData("ACK 482 tell me more")]
    [InlineData("ACK 482 she is on my list")]
    [InlineData("ACK 482 stop the beta blocker")]
    [InlineData("ACK 482 no need to call")]
    [InlineData("ACK 482, no problem")]
    [InlineData("ACK 482 not worried")]
    [InlineData("ACK 482, not yet seen")]
    [InlineData("ACK 482 can't reach her, will try again")]
    [InlineData("ACK 482, is she on oxygen?")]
    [InlineData("ACK 482. Can you send the chart?")]
    [InlineData("ACK 482 will call if worse")]
    [InlineData("ACK 482, if she worsens call me")]
    [InlineData("ACK 482. If BP drops, fluids")]
    [InlineData("ACK 482 in theatre")]
    [InlineData("ACK 482 I'll ask someone else to visit")]
    [InlineData("ACK 482. Is she breathless? No, just anxious")]
    [InlineData("ACK 482 in 10 min")]
    [InlineData("ACK 482 not my patient but I'll take it")]
    [InlineData("ACK 482 HR is always high")]
    [InlineData("ACK 482 ठीक है")]
    [InlineData("ACK 482\nMORE 482")]
    public void Everyday_words_after_a_command_do_no_harm(string text) =>
        Assert.Equal("Ack 482", Meaning(text));

    [Theory]
    [InlineData("Dr Test: ACK 482")]
    [InlineData("Dr Test ACK 482")]
    [InlineData("dr. test ack 482")]
    [InlineData("Dr Jane Test here ack 482")]
    [InlineData("Dr May: ACK 482")]
    [InlineData("Dr Test: 482 ack")]
    [InlineData("This is Dr Test. ACK 482")]
    [InlineData("Jane - ACK 482")]
    [InlineData("Dr Test\nACK 482")]
    [InlineData("Dr Test, Ward 3, ext 204: ACK 482")]
    [InlineData("Hi, got it, ack 482")]
    [InlineData("Yes I acknowledge 482")]
    [InlineData("No problem, ack 482")]
    [InlineData("I can take it, ack 482")]
    [InlineData("On my way. ACK 482")]
    [InlineData("ACK 482 - Dr Close")]
    [InlineData("ACK 482\nDr Test\n202 555 0101")]
    public void A_name_or_greeting_may_come_before_or_after(string text) =>
        Assert.Equal("Ack 482", Meaning(text));

    [Theory]
    [InlineData("ack 482 will call in 10 or 120 min")]
    [InlineData("ACK 482 BP 180 now")]
    [InlineData("ACK 482 room 204")]
    [InlineData("ACK 482 180/110 noted")]
    [InlineData("ACK 482, 120 bpm is fine")]
    [InlineData("ACK 482 and 100% sure")]
    [InlineData("ACK 482 101.5 fever")]
    [InlineData("ACK 482, 911 called")]
    [InlineData("ACK 482 and 911 called")]
    [InlineData("ACK 482 500 saline given")]
    [InlineData("ACK 482. 204 is her room")]
    [InlineData("ACK 482 202 555 0101")]
    [InlineData("ACK 482 555-0101")]
    [InlineData("ACK 482 14:30")]
    public void A_number_in_a_comment_is_no_code(string text) =>
        Assert.Equal("Ack 482", Meaning(text));

    [Theory]
    [InlineData("Acknowlege 482 and 9135\nSent from my phone", "Ack 482,9135")]
    [InlineData("ack 482 483 484", "Ack 482,483,484")]
    [InlineData("ack 482, 483 will call both", "Ack 482,483")]
    [InlineData("ack 482 & 483", "Ack 482,483")]
    [InlineData("ack 482 483 visiting today", "Ack 482,483")]
    [InlineData("ack 482/483", "Ack 482,483")]
    [InlineData("ack 482 ack 483 ack 482", "Ack 482,483")]
    [InlineData("ack 482\nack 483", "Ack 482,483")]
    [InlineData("482 483 ack", "Ack 482,483")]
    [InlineData("close 482 and 483 both recovered", "Close 482,483")]
    [InlineData("ack 101 102 103 104 105 106 107", "Ack 101,102,103,104,105,106")]
    public void Several_codes_may_follow(string text, string meaning) =>
        Assert.Equal(meaning, Meaning(text));

    [Theory]
    [InlineData("ack BP 180", "Ack")]
    [InlineData("ack SpO2 100", "Ack")]
    [InlineData("ack 180/110 noted", "Ack")]
    [InlineData("ack, 120 is her usual", "Ack")]
    [InlineData("Room 204, ack", "Ack")]
    [InlineData("ack will call in 120 min", "Ack")]
    public void A_number_that_is_not_beside_the_command_is_no_code(string text, string meaning) =>
        Assert.Equal(meaning, Meaning(text));

    [Theory]
    [InlineData("close 482 no longer wearing it")]
    [InlineData("Close 482, not needed, sensor removed")]
    [InlineData("close 482 was a false alarm")]
    [InlineData("Close 482, will review tomorrow")]
    [InlineData("close 482, in a meeting")]
    [InlineData("close 482 resolved after her tablets")]
    [InlineData("Close 482. If it comes back call me")]
    [InlineData("Seen her, all well. Close 482")]
    public void A_reason_for_closing_does_no_harm(string text) =>
        Assert.Equal("Close 482", Meaning(text));

    [Theory]
    [InlineData("Close 482? No, she is still low")]
    [InlineData("ACK 482? not my patient")]
    [InlineData("ACK 482?")]
    [InlineData("ack 482 ？")]
    [InlineData("ok 482?")]
    [InlineData("482 close?")]
    [InlineData("close? 482")]
    [InlineData("Close 482 now?")]
    [InlineData("Close 482, right?")]
    [InlineData("ACK 482, who is this?")]
    [InlineData("ack 482 what does that mean")]
    [InlineData("Should I close 482")]
    [InlineData("can i close 482")]
    [InlineData("Dr Test: close 482?")]
    [InlineData("snooze 482 30?")]
    public void A_question_is_no_command(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("cannot ack 482")]
    [InlineData("don’t close 482")]
    [InlineData("Do not, I repeat, close 482")]
    [InlineData("Don't\nclose 482")]
    [InlineData("No, close 482")]
    [InlineData("unsnooze 482")]
    [InlineData("unacknowledge 482")]
    [InlineData("Close 482 no she is still low")]
    [InlineData("Close 482. No wait")]
    [InlineData("close 482 not yet")]
    [InlineData("close 482 I don't think so")]
    [InlineData("close 482 sorry I meant 483")]
    [InlineData("close 482 would be wrong")]
    [InlineData("close 482 - actually don't close it")]
    [InlineData("Close 482\nSorry, ignore that")]
    [InlineData("close 482 👎")]
    [InlineData("ACK 482 not my patient")]
    [InlineData("ACK 482 - she isn't my patient")]
    [InlineData("Not mine. ACK 482")]
    [InlineData("ACK 482, can't attend, someone else take it")]
    [InlineData("ACK 482 I'm off duty")]
    [InlineData("ACK 482 wrong number")]
    [InlineData("ACK 482 was a mistake")]
    public void A_command_that_is_denied_or_taken_back_is_none(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("will close 482 later")]
    [InlineData("I'll ack 482 when I get there")]
    [InlineData("If she improves, close 482")]
    [InlineData("Tomorrow, close 482")]
    [InlineData("close 482 if she is better")]
    [InlineData("Close 482, unless it drops")]
    [InlineData("Close 482. Only if she is better")]
    [InlineData("close 482 please once she is seen")]
    [InlineData("close 482 after rounds")]
    [InlineData("close 482 later")]
    [InlineData("close 482 tomorrow")]
    [InlineData("close 482 in an hour")]
    [InlineData("close 482 at 8")]
    [InlineData("close 482 maybe")]
    [InlineData("ack 482 if nobody else can")]
    [InlineData("snooze 482 30 if she is stable")]
    public void A_command_for_later_or_on_a_condition_is_none(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("Dr Test will close 482")]
    [InlineData("Dr Test acked 482")]
    [InlineData("Dr Test, please ack 482")]
    [InlineData("The nurse said: close 482")]
    [InlineData("close to 120 now")]
    [InlineData("120 close to her usual")]
    [InlineData("keep a close eye on 482")]
    [InlineData("ok 120 is fine")]
    [InlineData("stop 482")]
    [InlineData("ask 482")]
    [InlineData("482")]
    [InlineData("I am driving.")]
    public void Talk_that_holds_a_commands_word_is_none(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("ACK 482 or MORE 482")]
    [InlineData("ack 482 and close 483")]
    [InlineData("ack 482, snooze 30")]
    [InlineData("ack 482 and close")]
    [InlineData("ack or close 482")]
    [InlineData("close 482\nsnooze 482")]
    public void Two_commands_that_compete_are_none(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482")]
    [InlineData("Fwd: URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482")]
    [InlineData("Liked \"URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482\"")]
    [InlineData("Questioned “URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482”")]
    [InlineData("👍 to \"URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482\"")]
    [InlineData("Le gustó “URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482”")]
    [InlineData("Liked \"ACK 482\"")]
    [InlineData("Liked 'ACK 482'")]
    [InlineData("\"URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482\"")]
    [InlineData("> ACK 482")]
    [InlineData("URGENT p 08:05: HR 135.\nReply ACK 482")]
    [InlineData("CRITICAL p 20 Dec 08:05: SpO2 70. ACK 482")]
    [InlineData("SpO2 70 A---. Act now. ACK 482")]
    [InlineData("Acknowledged: 482 p URGENT HR 135. You will hear if it worsens.")]
    [InlineData("Snoozed until 08:35: 482 p URGENT HR 135.")]
    public void Our_own_text_sent_back_is_no_command(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("ACK 482\nURGENT p 08:05: HR 135. Reply ACK 482 or MORE 482")]
    [InlineData("ACK 482 \"URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482\"")]
    [InlineData("> URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482\nACK 482")]
    [InlineData("URGENT p 08:05: HR 135. Reply ACK 482 or MORE 482\nACK 482")]
    [InlineData("ACK 482\nURGENT p 08:05: SpO2 85, probe off? ACK 482")]
    public void A_command_beside_a_quoted_alert_is_taken(string text) =>
        Assert.Equal("Ack 482", Meaning(text));

    [Fact]
    public void Any_text_is_read_without_a_crash_and_gives_only_codes_that_fit_a_key()
    {
        string[] pieces =
        [
            "ack", "SNOOZE", "more", "close", " ", "\n", "482", "1.5", "h", "99999999999999999999", "#", "٣", "²", "\ud83d", "\uffff",
            "'", "ok", "\"", "?", ",", "/", " and ", " half ", " a ", "Dr ", " for ", " no ",
        ];
        var random = new Random(1);
        string Piece() => random.Next(6) == 0 ? $"{(char)random.Next(0x10000)}" : pieces[random.Next(pieces.Length)];

        for (var i = 0; i < 50_000; i++)
        {
            var text = string.Concat(Enumerable.Range(0, random.Next(10)).Select(_ => Piece()));

            Assert.All(Reply.Parse(text).Codes, code => Assert.Matches(@"^[0-9]{3,9}\z", code));
        }
    }

    private static string Meaning(string text)
    {
        var reply = Reply.Parse(text);
        return $"{reply.Verb} {string.Join(',', reply.Codes)}".TrimEnd();
    }
}
