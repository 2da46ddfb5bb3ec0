import {
  ChangeDetectionStrategy,
  ChangeDetectorRef,
  Component,
  inject,
  signal,
  viewChild,
  type ElementRef,
} from '@angular/core';
import { filter, map, Observable } from 'rxjs';

export interface Question {
  readonly title: string;
  readonly detail: string;
  /** The label of the button that goes ahead. */
  readonly action: string;
  /** The label of the button that does not. */
  readonly refusal?: string;
}

let count = 0;

/** A modal question. The browser's `dialog` keeps the focus inside, closes on Escape and gives the focus back. */
@Component({
  selector: 'app-ask',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    @let wantsName = question()?.wantsName;
    <dialog
      #dialog
      [attr.role]="wantsName ? 'dialog' : 'alertdialog'"
      [attr.aria-label]="question()?.title"
      [attr.aria-describedby]="detailId"
    >
      <form method="dialog" class="card">
        <h2>{{ question()?.title }}</h2>
        <p [id]="detailId" class="muted">{{ question()?.detail }}</p>
        <label [hidden]="!wantsName">
          Name
          <input
            #field
            autocomplete="off"
            required
            pattern="\\s*\\S.{0,99}\\s*"
            title="1 to 100 characters"
            [disabled]="!wantsName"
          />
        </label>
        <div class="row">
          <button type="button" (click)="dialog.close()">{{ question()?.refusal ?? 'Back' }}</button>
          <button value="yes" [class]="wantsName ? 'primary' : 'danger'">{{ question()?.action }}</button>
        </div>
      </form>
    </dialog>
  `,
  styles: `
    :host {
      display: contents;
    }
    dialog {
      width: 24rem;
      margin: auto;
      padding: 0;
      border: 0;
      background: none;
      color: inherit;
      overflow-wrap: anywhere;
    }
    dialog::backdrop {
      background: rgb(0 0 0 / 50%);
    }
    input {
      width: 100%;
      margin-top: 0.25rem;
    }
    .row {
      justify-content: end;
    }
  `,
})
export class Ask {
  private readonly view = inject(ChangeDetectorRef);
  private readonly dialog = viewChild.required<ElementRef<HTMLDialogElement>>('dialog');
  private readonly field = viewChild.required<ElementRef<HTMLInputElement>>('field');

  protected readonly detailId = `ask-${count++}`;
  protected readonly question = signal<(Question & { readonly wantsName: boolean }) | undefined>(undefined);

  /** Emits the answer and completes. Unsubscribing takes the question away. */
  confirm$(question: Question): Observable<boolean> {
    return this.show$(question);
  }

  /** Emits the name that is typed, or nothing if the user backs out. */
  name$(question: Question, initial = ''): Observable<string> {
    return this.show$(question, initial).pipe(
      filter(Boolean),
      map(() => this.field().nativeElement.value.trim().replace(/\s+/g, ' ')),
    );
  }

  private show$(question: Question, name?: string): Observable<boolean> {
    return new Observable((subscriber) => {
      const dialog = this.dialog().nativeElement;
      const field = this.field().nativeElement;
      const answer = (): void => {
        // The event comes late, so it may be that of the question before.
        if (dialog.open) return;
        subscriber.next(dialog.returnValue === 'yes');
        subscriber.complete();
      };
      this.question.set({ ...question, wantsName: name !== undefined });
      // A screen reader reads the dialog as it opens, so the text must be there by then.
      this.view.detectChanges();
      // Escape leaves the last answer in place.
      dialog.returnValue = '';
      field.value = name ?? '';
      dialog.addEventListener('close', answer);
      dialog.showModal();
      field.select();
      return () => {
        dialog.removeEventListener('close', answer);
        dialog.close();
      };
    });
  }
}
