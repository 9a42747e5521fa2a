/** Where a conversation is. The pod matters too: it may hold the stored responses of the conversation. */
export interface Binding {
  backend: string;
  address: string;
  /** Under a rollout, the conversation's draw. */
  rolloutDraw?: number;
}
