using System.Text;

namespace Kickstart.Vm.Try;

/// <summary>Shows and logs a console as plain lines. Firmware and GRUB would otherwise clear the user's screen.</summary>
internal sealed class Transcript(TextWriter screen, TextWriter log)
{
    private const char Escape = '\e';

    private State state;
    private char previous = '\n';

    // After the cursor is placed, as for a menu, whose frame would become a screenful of empty lines.
    private bool drawing;

    private enum State
    {
        Text,
        AfterEscape,
        InSequence,
        InString,
    }

    /// <summary>Whether the screen gets the console unchanged, for a person who has logged in.</summary>
    public bool Verbatim { get; set; }

    public void Write(string piece)
    {
        var plain = new StringBuilder();
        foreach (var character in piece)
        {
            var shown = (state, character) switch
            {
                // Moving the cursor, or going back to the margin, is as near to a new line as plain text has.
                (State.InSequence, 'H') or (State.Text, '\r') => previous is '\n' or '\r' ? '\0' : '\r',
                (State.Text, ' ' or '|' or '+' or '-' or (>= '─' and <= '╿')) when drawing && previous == '\r' => '\0',
                (State.Text, '\n') when previous == '\r' => '\0',
                (State.Text, _) when character is '\n' or '\t' || !char.IsControl(character) => character,
                _ => '\0',
            };
            drawing = (state, character) == (State.InSequence, 'H') || (drawing && character != '\n');
            previous = shown != '\0' ? shown : character == '\n' ? '\n' : previous;
            plain.Append(shown switch { '\0' => "", '\r' => "\n", _ => $"{shown}" });
            state = (state, character) switch
            {
                (_, Escape) => State.AfterEscape,
                (State.AfterEscape, '[' or '(' or ')') => State.InSequence,
                (State.AfterEscape, ']' or 'P') => State.InString,
                (State.InSequence, >= ' ' and < '@') or (State.InString, not ('\a' or '\n')) => state,
                _ => State.Text,
            };
        }

        log.Write(plain);
        screen.Write(Verbatim ? piece : plain.ToString());
    }

    /// <summary>Ends a line that the guest left open, such as a prompt.</summary>
    public void EndLine() => Write("\r");
}
